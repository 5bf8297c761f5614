#!/bin/sh
# Generates ./configure in a checkout. Release archives already have it.
set -eu
cd "$(dirname "$0")"
command -v autoreconf >/dev/null || {
    echo "autogen.sh: autoreconf is missing; install the Debian packages autoconf, automake and pkgconf" >&2
    exit 1
}
exec autoreconf --install
