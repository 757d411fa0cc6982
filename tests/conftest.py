import os
import signal

# A bound above a checked plan, or a method that fails, must fail the test and not just leave a note.
os.environ["ROUTEBOUND_STRICT"] = "1"

# A shell's background job ignores Ctrl-C, and so would the commands that these tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
