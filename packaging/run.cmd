@echo off
rem Installs Raga Studio if need be, and opens the files named, or the demo. Any command of ragastudio works too.
setlocal
set "HERE=%~dp0"
set "FOUND="
if exist "%HERE%..\.venv\Scripts\python.exe" call :try "%HERE%..\.venv\Scripts\python.exe"
for %%V in (3.13 3.12 3.11) do if not defined FOUND call :try py -%%V
if not defined FOUND call :try python
if not defined FOUND goto none

%FOUND% "%HERE%install.py"
if errorlevel 1 goto failed
if "%~1"=="" goto demo
"%HERE%..\.venv\Scripts\python.exe" -m ragastudio %*
exit /b %errorlevel%

:demo
"%HERE%..\.venv\Scripts\python.exe" -m ragastudio demo
exit /b %errorlevel%

:try
%* "%HERE%install.py" --suits >nul 2>nul
if "%errorlevel%"=="0" set FOUND=%*
exit /b 0

:none
echo Raga Studio needs a 64-bit Python 3.11 to 3.13. To get one, type: winget install Python.Python.3.13
:failed
rem A window that was opened by a double click would close before this could be read.
if "%~1"=="" pause
exit /b 1
