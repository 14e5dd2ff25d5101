"""Pictures and tables as HTML and SVG."""
