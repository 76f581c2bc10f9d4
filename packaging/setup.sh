# Shared by run, test and bundle: makes .venv and installs all that is missing. Source it with bash.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
VENV=$ROOT/.venv
BIN=$VENV/bin

WINDOW_PACKAGES="libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 libxkbcommon-x11-0 libxcb-cursor0
    libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-xkb1 libxcb-image0 libxcb-render-util0 libgomp1 libportaudio2
    fonts-noto-core"

has_package() {
    # Newer releases renamed some libraries with a t64 suffix.
    [[ $(dpkg-query -W -f '${Status}\n' "$1" "$1t64" 2>/dev/null) == *"ok installed"* ]]
}

install_system_packages() {
    [ "$(uname)" = Linux ] || return 0
    if ! command -v dpkg-query >/dev/null; then
        echo "If the window or its sound fails, install your system's packages for:" "$@" >&2
        return 0
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        has_package "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        as_root=(sudo)
        [ -t 0 ] || as_root+=(-n)
    fi
    echo "Installing system packages: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" \
        >/dev/null || echo "They could not be installed. Type: sudo apt-get install ${missing[*]}" >&2
}

find_python() {
    local name
    for name in ${PYTHON:-} python3 python3.13 python3.12 python3.11; do
        if "$name" -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return 0
        fi
    done
    return 1
}

# install_project [EXTRA]: does nothing if it has been done since the dependencies last changed.
install_project() {
    local python stamp=$VENV/installed-${1:-plain} wanted
    if ! "$BIN/python" -m pip --version >/dev/null 2>&1; then
        find_python >/dev/null || install_system_packages python3 python3-venv ca-certificates
        python=$(find_python) || {
            echo "Raga Studio needs Python 3.11 or later, with its venv module: see https://www.python.org" >&2
            exit 1
        }
        "$python" -m venv --clear "$VENV"
    fi
    wanted="$ROOT $(cat "$ROOT/pyproject.toml" "$ROOT/packaging/requirements.lock" | cksum)"
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
        echo "Installing Raga Studio into $VENV. The first time takes a few minutes." >&2
        "$BIN/python" -m pip install --quiet --disable-pip-version-check \
            --constraint "$ROOT/packaging/requirements.lock" --editable "$ROOT${1:+[$1]}"
        echo "$wanted" >"$stamp"
    fi
}
