"""Every file format. Units, names, axis order and CRS are normalised here, once."""
