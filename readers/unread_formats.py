"""Recognises unsupported file formats, so that an error can name the format and it is never misread as a table."""

import re
from pathlib import Path

from stcvrp.readers.archives import members, open_zip
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.options import spelled
from stcvrp.schemas.text import listing

_SPREADSHEET = "Save it as .xlsx or CSV."
_SURVEY = "Export the source points as SPS or CSV."
_MAP = "Export the points as GeoPackage, GeoJSON or CSV."
_ARCHIVE = "Unpack it first."

# Binary formats: the name, a pattern for the file's first bytes, and advice for the user.
_BINARY = [
    ("an old .xls workbook, or a locked one", rb"\xd0\xcf\x11\xe0", _SPREADSHEET),
    ("a PDF document", rb"%PDF-", _SURVEY),
    ("an RTF document", rb"\{\\rtf", _SURVEY),
    ("an image (PNG, JPEG or GIF)", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", _SURVEY),
    ("a TIFF or GeoTIFF image", rb"II[*+]\0|MM\0[*+]", _SURVEY),
    ("a Parquet file", rb"PAR1[\0-\x1f]", _MAP),
    ("an Arrow or Feather file", rb"ARROW1\0", _MAP),
    ("a FlatGeobuf file", rb"fgb\x03", _MAP),
    ("an SQLite or SpatiaLite database", rb"SQLite format 3\0", _MAP),
    ("an Access database", rb"\0\x01\0\0Standard (Jet|ACE)", _MAP),
    ("a DWG drawing", rb"AC10\d\d\0", _MAP),
    ("a DXF drawing", rb"AutoCAD Binary DXF", _MAP),
    ("a LAS point cloud", rb"LASF.{0,30}\0", _MAP),
    ("an HDF5 or NetCDF file", rb"\x89HDF|CDF[\x01\x02]", _SURVEY),
    ("a NumPy or MATLAB array", rb"\x93NUMPY|MATLAB \d", _SPREADSHEET),
    ("SEG-Y seismic data", rb"\xc3[\x40\xf0]\xf1.{77}\xc3|C[ 0]1[^\n]{77}C[ 0]2", _SURVEY),
    ("SEG-2 seismic data", rb"U:\x01\0", _SURVEY),
    ("a 7z, RAR, bzip2, xz or tar archive", rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|.{257}ustar[\0 ]", _ARCHIVE),
]
# Formats that are zip archives: the name, a pattern for the name of a file in the archive, and advice.
_ZIPPED = [
    ("an .xlsb workbook", r"xl/workbook\.bin", _SPREADSHEET),
    ("an OpenDocument (.ods) file", r"content\.xml", _SPREADSHEET),
    ("an Apple Numbers file", r"Index/.*\.iwa", _SPREADSHEET),
    ("a Word or PowerPoint document", r"(word|ppt)/.*\.xml", _SURVEY),
    ("a File Geodatabase", r".*\.gdbtable", _MAP),
    ("a QGIS project", r".*\.qgs", _MAP),
    ("a MapInfo file", r".*\.mif", _MAP),
]
# Formats that their content may not reveal: the name, a pattern for the file's suffix, and advice.
_SUFFIXES = [
    ("a SEG-P1 file", r"seg|segp1?|sp1", _SURVEY),
    ("a UKOOA P1/90 file", r"p190|uko|ukooa", _SURVEY),
    ("a COG (centre of gravity) file", r"cog", _SURVEY),
    ("an APS or VAPS vibrator log", r"v?aps", _SURVEY),
    ("SEG-Y seismic data", r"se?gy", _SURVEY),
    ("SEG-D seismic data", r"se?gd", _SURVEY),
    ("a File Geodatabase, or a Garmin database", r"gdb|gdbtable", _MAP),
    ("only a part of a shapefile", r"dbf|shx|prj|cpg", "Give the .shp file."),
]


def _text_formats() -> list[tuple[str, str, str]]:
    """Each format's name, a pattern to search for near the start of the text, and advice. The first match counts."""
    derive = f"Change it with {spelled('stcvrp.derive', 'stcvrp-gen derive')}."
    return [
        ("an IOGP P1/11 or P6/11 file", r"\AI?OGP,", _SURVEY),
        (
            "a UKOOA P1/90 file",
            r"^H0100 ?SURVEY AREA|^[A-Z][^,;\t\n]{23}[ \d][ \d]{6}\.\d\d[NS][ \d]{7}\.\d\d[EW]",
            _SURVEY,
        ),
        (
            "a SEG-P1 file",
            r"^[^,;\t\n]{24,27}(?:[ \d]{8}[NS][ \d]{9}[EW][ \d-]{16}| {19}[ \d]\d{7}[ \d]\d{7})",
            _SURVEY,
        ),
        ("a COG (centre of gravity) file", r"\A(?:(?:H.*| *)\n)*+C[^,;\t\n]{23,25}\d \d +\d+\.\d +\d+\.\d", _SURVEY),
        ("an APS or VAPS vibrator log", r"\A(?:(?:H.*| *)\n)*+A [ \d.]{23}[ \d-]{25}[ \d.-]{20}", _SURVEY),
        ("an NMEA log", r"^\$G[A-Z](?:GGA|RMC|GLL),", _MAP),
        ("a DXF drawing", r"\A\s*(?:999\n.*\n\s*)*0\s*\nSECTION", _MAP),
        ("a MapInfo file", r"(?i)\A\s*(?:!table|version \d{3,4}\s*\ncharset)", _MAP),
        ("a GDAL virtual file (VRT)", r"<(?:OGRVRTDataSource|VRTDataset)", "Give the file that it points to."),
        ("a LandXML file", r"<LandXML", _MAP),
        ("an OpenStreetMap file", r"<osm[ >]", _MAP),
        ("a GML file", r"opengis\.net/gml|<gml:", _MAP),
        ("an Excel 2003 XML workbook", r"urn:schemas-microsoft-com:office:spreadsheet", _SPREADSHEET),
        ("an HTML page", r"(?i)\A\s*<(?:!doctype html|html|table)", _SPREADSHEET),
        ("XML, but not KML or GPX", r"\A\s*<[?!]?\w[^\n]*>\s*<", _MAP),
        ("an stcvrp instance", r'"stcvrp-instance"|\A\s*\{[^\0]*"separation"\s*:', derive),
        ("a TopoJSON file", r'"type"\s*:\s*"Topology"', _MAP),
        ("an Esri JSON file", r'"esriGeometry', _MAP),
        ("JSON, but not GeoJSON", r'\A\s*(?:\{\s*"|\[\s*[\[{])', _MAP),
        ("an exported stcvrp instance", r"^ *TYPE *: *STCVRP", derive),
        ("a TSPLIB or VRPLIB file", r"^ *NODE_COORD_SECTION", _read_with("tsplib")),
        ("a Solomon file", r"^ *CUST NO\.\s+XCOORD", _read_with("solomon")),
    ]


def _read_with(recipe: str) -> str:
    return spelled(f"Read it with stcvrp.generate({recipe!r}, ...).", f"Read it with stcvrp-gen {recipe}.")


def _refusal(path: PathLike, name: str, advice: str) -> InputError:
    return InputError(f"{path}: this is {name}, which is not read here. {advice}")


def refuse_binary(data: bytes, path: PathLike, advice: str | None = None) -> None:
    """Raises an InputError for a known binary format, or a zip archive that is not an .xlsx workbook.

    `advice`, if given, replaces the advice that is listed for the format.
    """
    for name, start, own_advice in _BINARY:
        if re.match(start, data, re.DOTALL):
            raise _refusal(path, name, advice or own_advice)
    if data.startswith(b"PK\x03\x04"):
        files = members(open_zip(data, path))
        for name, member, own_advice in _ZIPPED:
            if any(re.fullmatch(member, file, re.IGNORECASE) for file in files):
                raise _refusal(path, name, advice or own_advice)
        if "[Content_Types].xml" not in files:
            name = f"a zip archive with no workbook or GIS file in it ({listing(files) or 'empty'})"
            raise _refusal(path, name, advice or _ARCHIVE)


def refuse_text(text: str, path: PathLike) -> None:
    """Raises an InputError if the text is in a known format that is not read as survey points."""
    for name, line, advice in _text_formats():
        if re.search(line, text[:50_000], re.MULTILINE):
            raise _refusal(path, name, advice)


def refuse_suffix(path: PathLike) -> None:
    """Raises an InputError if the file's suffix is that of an unsupported format."""
    for name, suffix, advice in _SUFFIXES:
        if re.fullmatch(suffix, Path(path).suffix[1:], re.IGNORECASE):
            raise _refusal(path, name, advice)
