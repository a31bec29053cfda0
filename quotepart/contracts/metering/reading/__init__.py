"""This package reads load curves from files, whatever their layout, unit and step."""
