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

# Prints the first Python that suits, or else why the last one tried does not.
find_python() {
    local name why="Raga Studio needs Python 3.11 to 3.13, with its venv module. See python.org."
    for name in ${PYTHON:-} "$BIN/python" python3.13 python3.12 python3.11 python3; do
        command -v "$name" >/dev/null || continue
        if why=$("$name" "$ROOT/packaging/install.py" --suits 2>&1); then
            echo "$name"
            return 0
        fi
    done
    echo "$why" | tail -n 1 >&2
    return 1
}

# install_project [EXTRA]
install_project() {
    local python
    find_python >/dev/null 2>&1 || install_system_packages python3 python3-venv ca-certificates
    python=$(find_python) || exit 1
    "$python" "$ROOT/packaging/install.py" "$@"
}
