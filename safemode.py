"""CircuitPython runs this, in place of boot.py and code.py, after a crash."""

if __name__ == "__main__":
    try:
        from klik.app.safe_mode import leave_safe_mode
    except ValueError:
        pass  # compiled for another CircuitPython, as code.py will say
    else:
        leave_safe_mode()
