"""CircuitPython runs this before USB starts."""

if __name__ == "__main__":
    try:
        from klik.app.boot import set_up_usb
    except ValueError:
        pass  # compiled for another CircuitPython, as code.py will say
    else:
        set_up_usb()
