# shellcheck shell=bash
# install_packages NAME... installs the Debian packages that are missing, or says which it could not.

missing_packages() {
  for package in "$@"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || echo "$package"
  done
}

apt_get() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 "$@")
  ((EUID == 0)) || command=(sudo -n "${command[@]}")
  "${command[@]}" </dev/null
}

install_packages() {
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0
  if command -v apt-get >/dev/null; then
    echo "Installing ${missing[*]}"
    apt_get update
    apt_get install --yes --no-install-recommends "${missing[@]}" && return 0
  fi
  echo "Could not install: ${missing[*]}. What needs them cannot run; such tests are skipped." >&2
  echo "On Debian or Ubuntu, run: sudo apt-get install ${missing[*]}" >&2
}
