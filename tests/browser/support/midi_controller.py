"""Sends each line of input, such as "176 74 64", to racksynth as a JACK MIDI message.

None of JACK's own tools sends a control change.
"""

import collections
import ctypes
import signal
import sys
from ctypes import c_char_p, c_int, c_size_t, c_uint32, c_ulong, c_void_p

NO_START_SERVER = 1
PORT_IS_OUTPUT = 2
Process = ctypes.CFUNCTYPE(c_int, c_uint32, c_void_p)

jack = ctypes.CDLL("libjack.so.0")
for name, result, arguments in [
    ("client_open", c_void_p, [c_char_p, c_int, c_void_p]),
    ("port_register", c_void_p, [c_void_p, c_char_p, c_char_p, c_ulong, c_ulong]),
    ("set_process_callback", c_int, [c_void_p, Process, c_void_p]),
    ("activate", c_int, [c_void_p]),
    ("connect", c_int, [c_void_p, c_char_p, c_char_p]),
    ("port_get_buffer", c_void_p, [c_void_p, c_uint32]),
    ("midi_clear_buffer", None, [c_void_p]),
    ("midi_event_write", c_int, [c_void_p, c_uint32, c_char_p, c_size_t]),
]:
    function = getattr(jack, "jack_" + name)
    function.restype, function.argtypes = result, arguments

client = jack.jack_client_open(b"controller", NO_START_SERVER, None)
if not client:
    sys.exit("no JACK server")
port = jack.jack_port_register(client, b"out", b"8 bit raw midi", PORT_IS_OUTPUT, 0)
waiting = collections.deque()


@Process
def process(frames, _):
    buffer = jack.jack_port_get_buffer(port, frames)
    jack.jack_midi_clear_buffer(buffer)
    while waiting:
        message = waiting.popleft()
        jack.jack_midi_event_write(buffer, 0, message, len(message))
    return 0


jack.jack_set_process_callback(client, process, None)
if jack.jack_activate(client) or jack.jack_connect(client, b"controller:out", b"racksynth:midi_in"):
    sys.exit("cannot reach racksynth:midi_in")
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
print("connected", flush=True)
try:
    for line in sys.stdin:
        waiting.append(bytes(map(int, line.split())))
finally:
    jack.jack_client_close(c_void_p(client))
