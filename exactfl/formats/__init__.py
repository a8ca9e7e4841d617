"""Files and Python data to exact problems."""
