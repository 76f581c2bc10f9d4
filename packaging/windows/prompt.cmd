@echo off
set "PATH=%~dp0;%PATH%"
cd /d "%USERPROFILE%"
echo For the commands, type: ragastudio --help
