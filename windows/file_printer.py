"""Gives Wine a default printer that writes PostScript to a file. It is no part of the product.

python -m windows.wine python windows/file_printer.py /a/linux/path.ps
"""

import ctypes
import sys
import tempfile
from pathlib import Path
from typing import Any

_NAME, _PORT = "File printer", "LPT1:"
_DRIVER = r"C:\windows\system32\wineps.drv"
_COPY_NEW_FILES_FROM_THEIR_FOLDER = 0x18
_DESCRIPTION = """\
*PPD-Adobe: "4.3"
*NickName: "File printer"
*LanguageLevel: "2"
*ColorDevice: True
*DefaultResolution: 600dpi
*OpenUI *PageSize: PickOne
*DefaultPageSize: A4
*PageSize A4/A4: "<</PageSize[595 842]>>setpagedevice"
*CloseUI: *PageSize
*ImageableArea A4/A4: "12 12 583 830"
*PaperDimension A4/A4: "595 842"
*DefaultFont: Courier
*Font Courier: Standard "(002.004S)" Standard ROM
"""


def _structure(*fields: Any) -> ctypes.Array[ctypes.c_wchar_p]:
    """Every field of the spooler's that is set here is as wide as a pointer. The rest are 0."""
    return (ctypes.c_wchar_p * 20)(*fields)


if sys.platform == "win32" and __name__ == "__main__":
    import winreg

    spooler = ctypes.WinDLL("winspool.drv")
    ppd = Path(tempfile.gettempdir(), "file-printer.ppd")
    ppd.write_text(_DESCRIPTION)
    driver = _structure(3, _NAME, None, _DRIVER, str(ppd), _DRIVER)  # DRIVER_INFO_2
    spooler.AddPrinterDriverExW(None, 2, driver, _COPY_NEW_FILES_FROM_THEIR_FOLDER)
    printer = _structure(None, _NAME, None, _PORT, _NAME, "", "", None, "", "WinPrint", "RAW", "")
    spooler.AddPrinterW(None, 2, printer)  # PRINTER_INFO_2; it may be there already
    key = winreg.CreateKey(winreg.HKEY_CURRENT_USER, r"Software\Wine\Printing\Spooler")
    winreg.SetValueEx(key, _PORT, 0, winreg.REG_SZ, sys.argv[1])
    sys.exit(0 if spooler.SetDefaultPrinterW(_NAME) else "Wine did not take the printer.")
