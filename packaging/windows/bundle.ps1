# Builds dist\ragastudio on Windows. Untested.
$ErrorActionPreference = "Stop"
$PSNativeCommandUseErrorActionPreference = $true
Set-Location (Join-Path $PSScriptRoot "..\..")

py -3.11 -m venv .venv
.venv\Scripts\python -m pip install --constraint packaging\requirements.lock --editable ".[bundle]"
.venv\Scripts\pyinstaller --noconfirm packaging\ragastudio.spec
Copy-Item LICENSE, resources\credits.txt dist\ragastudio
