#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Receives what send_results.sh sends. It needs no GStreamer."""

import argparse
import json
import socket


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int, help="0 takes a free one")
    parser.add_argument("--address", default="127.0.0.1", help="to listen on")
    args = parser.parse_args()

    with socket.create_server((args.address, args.port)) as server:
        print("Listening on port", server.getsockname()[1], flush=True)
        connection, _ = server.accept()
    with connection, connection.makefile(encoding="utf-8") as lines:
        for line in lines:
            record = json.loads(line)
            print(f"frame {record['frame']}: {len(record['points'])} points")


if __name__ == "__main__":
    main()
