"""What is being edited, what the firmware says of it, and how it is saved. Nothing here knows the page."""
