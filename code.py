"""CircuitPython runs this after boot.py, and again whenever a file on the drive is saved."""

if __name__ == "__main__":
    from klik.main import run

    run()
