#!/bin/sh
# build-example.sh COLLET_BUILD EXAMPLE EXECUTABLE
set -eu
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT

cmake --install "$1" --prefix "$outside/installed"
mv "$outside/installed" "$outside/moved"
cp -r "$2" "$outside/project"
cmake -S "$outside/project" -B "$outside/build" -DCMAKE_PREFIX_PATH="$outside/moved" \
  -DCMAKE_CXX_FLAGS='-Wall -Wextra -Werror'
cmake --build "$outside/build"
cp "$outside/build/ship" "$3"
