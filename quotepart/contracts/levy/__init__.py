"""This app bills the Brussels levy of article 26 to the suppliers of electricity supply points."""
