"""CircuitPython runs this, in place of boot.py and code.py, after a crash or a brown-out."""

if __name__ == "__main__":
    from klik.safe_mode import leave_safe_mode

    leave_safe_mode()
