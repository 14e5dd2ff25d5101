"""CircuitPython runs this before USB starts."""

if __name__ == "__main__":
    from klik.startup import set_up_usb

    set_up_usb()
