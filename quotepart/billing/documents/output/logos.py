"""This module converts the issuer's logo to a form that PDF/A accepts and that prints smoothly."""

from base64 import b64encode
from contextlib import suppress
from functools import lru_cache
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageCms, ImageOps

# documents.css shows 4 of the image's pixels in a CSS pixel (384 dpi), within 45 mm by 18 mm.
_DENSITY = 4
_MAX_WIDTH, _MAX_HEIGHT = 680, 272


@lru_cache(maxsize=8)  # A stored logo never changes, since each new one gets a new name.
def inline_logo(path: Path) -> str:
    """Return the logo as a data URL, in sRGB and at the resolution of print."""
    with Image.open(path) as stored:
        is_jpeg = stored.format != "PNG"
        image = _resample(_convert_to_srgb(ImageOps.exif_transpose(stored)))
    content = BytesIO()
    if is_jpeg:
        image.convert("RGB").save(content, "JPEG", quality=92, subsampling=0)
    else:
        image.save(content, "PNG")
    media_type = "image/jpeg" if is_jpeg else "image/png"
    return f"data:{media_type};base64,{b64encode(content.getvalue()).decode()}"


def _convert_to_srgb(image: Image.Image) -> Image.Image:
    """Convert the colours, because PDF/A forbids CMYK in a file whose output intent is sRGB."""
    if image.mode.startswith("I"):
        # Pillow would clip 16-bit greys to white instead of scaling them.
        image = image.point(lambda grey: grey / 257)
    if image.mode == "CMYK" and (profile := image.info.get("icc_profile")):
        # With a damaged profile, the plain conversion below still gives close colours.
        with suppress(ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            image = (
                ImageCms.profileToProfile(image, BytesIO(profile), srgb, outputMode="RGB") or image
            )
    return image.convert("RGBA" if image.has_transparency_data else "RGB")


def _resample(image: Image.Image) -> Image.Image:
    """Smooth the image here, because PDF/A forbids asking the reader to do it."""
    scale = min(_DENSITY, _MAX_WIDTH / image.width, _MAX_HEIGHT / image.height)
    size = (max(1, round(image.width * scale)), max(1, round(image.height * scale)))
    return image.resize(size, Image.Resampling.LANCZOS)
