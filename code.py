"""CircuitPython runs this after boot.py, and again whenever a file on the drive is saved."""

if __name__ == "__main__":
    try:
        from klik.app.main import run
    except ValueError as error:
        import time

        while "mpy" in str(error):  # again and again, for a terminal that is opened later
            print("CircuitKlik was compiled for another CircuitPython: run `klik install` again.")
            time.sleep(5)
        raise
    run()
