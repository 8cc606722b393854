"""From the link's values to a site. An elevation file is looked up among the tab's uploads."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from ....core.scene.toml_format import read_file
from ....core.site.fields import differences
from ....core.site.site import SITE_FILE, MissingTerrain, Site
from ....core.terrain import Terrain
from ...runtime.session import Session
from ...state.screen import State
from ...state.site_link import SiteValues
from ...widgets.upload import safe_name

# The one before stays, so that Back returns to it.
_KEPT_TILES = 2


class Places:
    """The site on a tab's screen, and the ways to change it. No path is ever opened for one."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._tiles: dict[str, Terrain] = {}
        self._built = lru_cache(maxsize=4)(self._build)

    def _build(self, values: SiteValues) -> Site:
        fields = {"origin": values.preset, **dict(values.changes)}
        return Site.from_values(fields, lambda name: self._tiles.get(safe_name(name)))

    def site(self, state: State) -> Site | None:
        """None while its elevation file is missing."""
        try:
            return self._built(state["site"])
        except MissingTerrain:
            return None

    @property
    def current(self) -> Site:
        return self._built(self._session.state["site"])

    def missing(self, state: State) -> str:
        """The name of the elevation file that the site waits for, if any."""
        try:
            self._built(state["site"])
        except InputError as error:
            return error.name if isinstance(error, MissingTerrain) else ""
        return ""

    def values(self, state: State) -> dict[str, Any]:
        """Every field, even where they do not make a site."""
        return vars(Site.preset(state["site"].preset)) | dict(state["site"].changes)

    def add(self, tile: Terrain) -> None:
        self._tiles.pop(tile.label, None)
        self._tiles = dict([*self._tiles.items(), (tile.label, tile)][-_KEPT_TILES:])
        self._built.cache_clear()

    def change(self, final: bool = True, **changes: Any) -> None:
        """Raises, and changes nothing, if these spoil a site that could be used."""
        now = self._session.state["site"]
        self._set(now.preset, dict(now.changes) | changes, final)

    def show(self, site: Site) -> None:
        self._set(site.origin, differences(site, Site.preset(site.origin)))

    def open_file(self, path: Path) -> None:
        """A site file. It may name an elevation file that has yet to be dropped."""
        content = read_file(path)
        try:
            return self.show(Site.from_toml(content, path.name, self._tiles.get))
        except MissingTerrain as missing:
            values = SITE_FILE.read(content)
            site = Site.from_values(values | {"terrain": "smooth"})
            changes = differences(site, Site.preset(site.origin)) | {"terrain": missing.name}
        return self._set(site.origin, changes)

    def _set(self, preset: str, changes: dict[str, Any], final: bool = True) -> None:
        start = Site.preset(preset)
        values = SiteValues.of(preset, {k: v for k, v in changes.items() if v != getattr(start, k)})
        try:
            self._built(values)
        except MissingTerrain:
            pass
        except InputError:
            # A link with two faults can be mended only one at a time.
            if self._is_sound(self._session.state):
                raise
        self._session.set(final=final, site=values)

    def _is_sound(self, state: State) -> bool:
        try:
            self.site(state)
        except InputError:
            return False
        return True


def places_of(session: Session) -> Places:
    """The tab's own, which the Site page and the Brief share."""
    return session.shared(Places)
