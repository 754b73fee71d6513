#!/bin/sh
# Installs whaledesk for this user alone, or with --remove takes it away. Neither touches a catalogue.
set -eu
here=$(cd "$(dirname "$0")" && pwd -P)
data=${XDG_DATA_HOME:-$HOME/.local/share}
program=$HOME/.local/lib/whaledesk
link=$HOME/.local/bin/whaledesk
entry=$data/applications/whaledesk.desktop
icon=$data/icons/hicolor/scalable/apps/whaledesk.svg

# By name, in case someone has kept a catalogue beside the program.
remove_program() {
    for name in _internal whaledesk whaledesk.desktop whaledesk.svg install.sh THIRD-PARTY-LICENCES.txt; do
        rm -rf "${program:?}/$name"
    done
}

case "${1:-}" in
"") ;;
--remove)
    remove_program
    rmdir "$program" 2>/dev/null || true
    rm -f "$entry" "$icon"
    if [ "$(readlink "$link")" = "$program/whaledesk" ]; then rm "$link"; fi
    echo "whaledesk is removed. Your catalogues are as they were."
    exit
    ;;
*)
    echo "usage: install.sh [--remove]" >&2
    exit 2
    ;;
esac

if [ ! -d "$here/_internal" ]; then
    echo "The program is not beside this script. Unpack the whole archive, and run the install.sh in it." >&2
    exit 1
fi
mkdir -p "$program" "${link%/*}" "${entry%/*}" "${icon%/*}"
if [ "$here" != "$(cd "$program" && pwd -P)" ]; then
    # Copied aside first, so that a full disk leaves the installed version working.
    fresh=$(mktemp -d "$program/.new-XXXXXX")
    trap 'rm -rf "$fresh"' EXIT
    (cd "$here" && cp -RPp _internal whaledesk whaledesk.desktop whaledesk.svg install.sh THIRD-PARTY-LICENCES.txt "$fresh")
    remove_program
    mv "$fresh"/* "$program"
fi
cp "$program/whaledesk.svg" "$icon"
# The entry's format escapes a path twice: once inside the quotes, and once as a value.
quoted=$(printf '%s' "$program/whaledesk" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{ grep -v '^Exec=' "$program/whaledesk.desktop"; printf 'Exec="%s" %%f\n' "$quoted"; } >"$entry"
if [ ! -e "$link" ]; then
    ln -sf "$program/whaledesk" "$link"
elif [ "$(readlink "$link")" != "$program/whaledesk" ]; then
    printf '%s\n' "$link is another copy of whaledesk, and was left as it is."
fi
echo "whaledesk is installed, and is in your applications menu."
printf '%s\n' "To remove it: '$program/install.sh' --remove"
