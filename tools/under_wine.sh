#!/usr/bin/env bash
# Runs a Windows Python under Wine, on this checkout: tools/under_wine.sh -m pytest tests/base
# The first run installs that Python and the Windows wheels into build/windows.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
home=$root/build/windows
version=3.11

for program in wine micromamba x86_64-w64-mingw32-gcc; do
  if ! command -v $program >/dev/null; then
    echo "$program is missing. This needs Wine, micromamba and MinGW-w64's C compiler." >&2
    exit 1
  fi
done

if [ ! -e "$home/python/python.exe" ]; then
  micromamba create --yes --quiet --prefix "$home/python" --platform win-64 --channel conda-forge python=$version
fi

# Rust's standard library takes its random numbers from a DLL that Wine 8 does not have.
if [ ! -e "$home/python/bcryptprimitives.dll" ]; then
  x86_64-w64-mingw32-gcc -shared -o "$home/python/bcryptprimitives.dll" -x c - -lbcrypt <<'SOURCE'
#include <windows.h>
#include <bcrypt.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
  return BCryptGenRandom(NULL, bytes, (ULONG)count, BCRYPT_USE_SYSTEM_PREFERRED_RNG) == 0;
}
SOURCE
fi

# uv resolves for another platform's markers, which pip cannot.
if ! cmp --silent "$root/pyproject.toml" "$home/installed.toml"; then
  "${PYTHON:-python3}" -m venv "$home/installer"
  "$home/installer/bin/pip" install --quiet uv
  "$home/installer/bin/uv" pip install --quiet --python "$home/installer/bin/python" --only-binary :all: \
    --python-platform windows --python-version $version --target "$home/python/Lib/site-packages" \
    --requirements "$root/pyproject.toml" --extra dev
  cp "$root/pyproject.toml" "$home/installed.toml"
fi

on_drive() { echo "Z:${1//\//\\}"; }
export WINEPREFIX=$home/prefix WINEDEBUG=-all
export WINEPATH="$(on_drive "$home/python");$(on_drive "$home/python/Library/bin")"
export PYTHONPATH="$(on_drive "$root");$(on_drive "$root/apps")"
# Microsoft's own C runtime, which comes with this Python; and no offer to install Mono or Gecko.
export WINEDLLOVERRIDES="ucrtbase,msvcp140,vcruntime140,vcruntime140_1=n,b;mscoree,mshtml="
# Python under Wine cannot use a terminal or a file as its streams, but it can use pipes.
true | wine "$home/python/python.exe" "$@" 2>&1 | cat
