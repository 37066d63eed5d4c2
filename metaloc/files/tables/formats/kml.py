"""The placemarks of a KML file."""

from typing import Any
from xml.etree import ElementTree

from metaloc.files.tables.formats import gdal
from metaloc.files.tables.formats.content import Content, Note
from metaloc.files.tables.formats.layers import LON_LAT, Layer, columns_of, layer_of

#: Only these elements reach GDAL. Links, styles and schemas can name other files.
_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_INSIDE = (*_GEOMETRIES, "outerBoundaryIs", "innerBoundaryIs", "coordinates")
_TEXTS = ("name", "description", "address")

Element = ElementTree.Element


class _Builder(ElementTree.TreeBuilder):
    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        """Without namespaces, which differ between the versions of KML."""
        return super().start(tag.rpartition("}")[2], attributes)

    def doctype(self, name: str, public: str | None, system: str | None) -> None:
        raise ElementTree.ParseError("it has a DOCTYPE, which could refer to other files")


def _parse(content: Content) -> Element:
    try:
        return ElementTree.fromstring(content.read().lstrip(), ElementTree.XMLParser(target=_Builder()))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise content.error(f"cannot be read as KML: {error}. Export the layer again.") from None


def _folders(root: Element) -> dict[str, list[Element]]:
    """The placemarks under the name of the folder that holds them."""
    folders: dict[str, list[Element]] = {}
    for element in root.iter():
        if placemarks := element.findall("Placemark"):
            folders.setdefault((element.findtext("name") or "").strip() or element.tag, []).extend(placemarks)
    return folders


def _properties(placemark: Element) -> dict[str, Any]:
    """An attribute of the layer comes before KML's own of the same name."""
    data = {each.get("name", ""): each.findtext("value") for each in placemark.iter("Data")}
    data |= {each.get("name", ""): each.text for each in placemark.iter("SimpleData")}
    own = {tag: text for tag in _TEXTS if (text := placemark.findtext(tag))}
    own |= {"id": placemark.attrib["id"]} if "id" in placemark.attrib else {}
    taken = set(map(str.lower, data))
    return {f"placemark {tag}" if tag in taken else tag: text for tag, text in own.items()} | data


def _copy(element: Element, parent: Element) -> None:
    copied = ElementTree.SubElement(parent, element.tag)
    copied.text = element.text if element.tag == "coordinates" else None
    for child in element:
        if child.tag in _INSIDE:
            _copy(child, copied)


def _bare(placemarks: list[Element]) -> bytes:
    """A KML file with only the shapes, each named by its row."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = ElementTree.SubElement(root, "Document")
    for row, placemark in enumerate(placemarks):
        bare = ElementTree.SubElement(document, "Placemark")
        ElementTree.SubElement(bare, "name").text = str(row)
        for shape in [child for child in placemark if child.tag in _GEOMETRIES][:1]:
            _copy(shape, bare)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def read_kml(content: Content, note: Note) -> Layer:
    root = _parse(content)
    folders, is_linked = _folders(root), root.find(".//NetworkLink") is not None
    if is_linked:
        fault = "it links to other files, which metaloc does not open."
        if not folders:
            raise content.error(f"{fault} Download the layer itself. In Google My Maps, turn off the network link.")
        note(f"{fault} Their places are missing.")
    if content.wanted is not None or len(folders) < 2:
        placemarks = folders[content.choose(list(folders), "layer")]
    else:
        placemarks = list(root.iter("Placemark"))
        note(f"the places of all its folders are read. `layer` can name one: {content.listed(folders):.300}.")
    with gdal.opened(content, "KML", {}) as folder:
        (folder / "layer.kml").write_bytes(_bare(placemarks))
        columns, found, _ = gdal.read_features(folder / "layer.kml")
    by_row = dict(zip(columns["Name"], found or [], strict=False))
    shapes = [by_row.get(str(row), "") for row in range(len(placemarks))]
    return layer_of(columns_of(list(map(_properties, placemarks))), shapes, LON_LAT)
