"""Says what a pipe's author probably got wrong, where Python's own message does not."""

# Words in an error's text, which starts at ^, and the cure.
_CURES = (
    (("^240 ", "not a MIDI message"), "send a sysex with context.send_sysex()"),
    (("not a MIDI message",), "send takes a status from 0x80 up, and two numbers from 0 to 127"),
    (("float", "int"), "MIDI and ms are whole numbers: divide with //, or use round()"),
    (("unsupported", "|"), "send takes three whole numbers"),
    (("unsupported", "__or__"), "send takes three whole numbers"),
    (("Context.", "argument"), "ask the context inside build, and call the function that it returns"),
    (("SysexWriter.", "argument"), "give the sysex as one bytearray"),
    (("<locals>", "argument"), "the function that build returns takes a status and two data bytes"),
    (("build", "argument"), "build takes send, then the context if CONTEXT = True, then each parameter"),
    (("positional argument",), "send takes three numbers, and build gets a context only if CONTEXT = True"),
    (("'int' object has no attribute",), "to get a context, declare CONTEXT = True"),
)


def cure_for(error: BaseException) -> str:
    """In brackets, to follow the error's text; or nothing."""
    text = "^%s" % error
    for words, cure in _CURES:
        if all(word in text for word in words):
            return " (%s)" % cure
    return ""
