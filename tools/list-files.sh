#!/bin/sh
# Prints the files below a folder that pass the given find(1) tests.
cd "$1" && shift && find . -type f "$@" | sort
