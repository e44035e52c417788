#!/bin/sh
# Installs whichever of these Debian packages are missing, as root or through sudo.
missing=
for package in "$@"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
    missing="$missing $package"
done
[ -z "$missing" ] && exit
sudo=
[ "$(id -u)" = 0 ] || { sudo="sudo -n" && [ -t 0 ] && sudo=sudo; }
echo "Installing$missing"
# shellcheck disable=SC2086
$sudo apt-get -qq update && $sudo env DEBIAN_FRONTEND=noninteractive \
  apt-get -qq install --no-install-recommends $missing >/dev/null && exit
echo "Could not install them. As root, run: apt-get install$missing" >&2
exit 1
