"""Has the server run a command, and ends as that does. Usage: client.py SOCKET ARGUMENT..."""

import marshal
import os
import signal
import socket
import sys


def main():
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(sys.argv[1])
        socket.send_fds(connection, [b"."], [0, 1, 2])
        request = sys.argv[2:], dict(os.environ), os.getcwd()  # noqa: PTH109, pathlib loads slowly
        connection.sendall(marshal.dumps(request))
        status = int(connection.makefile().readline())
    if status < 0:
        print(f"The command was ended by {signal.Signals(-status).name}.", file=sys.stderr)
    sys.exit(status)


if __name__ == "__main__":
    main()
