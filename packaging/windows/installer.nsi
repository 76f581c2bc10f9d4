; A per-user installer. build_installer.py gives VERSION, FILES and OUTPUT.
Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor lzma
!include MUI2.nsh
!include LogicLib.nsh
!include WinVer.nsh

!define CLASSES "Software\Classes"
!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\RagaStudio"
!define WINDOW "$INSTDIR\runtime\pythonw.exe"
!define ICON "$INSTDIR\ragastudio.ico"

Name "Raga Studio"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Raga Studio"

!define MUI_ICON "${FILES}/ragastudio.ico"
!define MUI_UNICON "${FILES}/ragastudio.ico"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_FINISHPAGE_RUN_PARAMETERS "-I -m ragastudio"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Raga Studio will be removed. Your projects, recordings, ragas and backups stay."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A library that is in use cannot be deleted, which shows that the program is running before anything else is touched.
!macro RemoveRuntime
    ${Do}
        Delete "$INSTDIR\runtime\python311.dll"
        ${IfNot} ${FileExists} "$INSTDIR\runtime\python311.dll"
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL "Close Raga Studio first." /SD IDCANCEL IDCANCEL`
            Abort
        ${EndIf}
    ${Loop}
    RMDir /r "$INSTDIR\runtime"
!macroend

!macro TellExplorer
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

!macro AddFileType SUFFIX TYPE TITLE
    WriteRegStr HKCU "${CLASSES}\${SUFFIX}" "" "${TYPE}"
    WriteRegStr HKCU "${CLASSES}\${TYPE}" "" "${TITLE}"
    WriteRegStr HKCU "${CLASSES}\${TYPE}\DefaultIcon" "" "${ICON}"
    WriteRegStr HKCU "${CLASSES}\${TYPE}\shell\open" "FriendlyAppName" "Raga Studio"
    WriteRegStr HKCU "${CLASSES}\${TYPE}\shell\open\command" "" '"${WINDOW}" -I -m ragastudio open "%1"'
!macroend

!macro RemoveFileType SUFFIX TYPE
    DeleteRegKey HKCU "${CLASSES}\${TYPE}"
    ReadRegStr $0 HKCU "${CLASSES}\${SUFFIX}" ""
    ${If} $0 == "${TYPE}"
        DeleteRegKey HKCU "${CLASSES}\${SUFFIX}"
    ${EndIf}
!macroend

Function .onInit
    ${IfNot} ${AtLeastWin10}
        MessageBox MB_ICONSTOP "Raga Studio needs Windows 10 or later." /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

Section
    !insertmacro RemoveRuntime
    SetOutPath "$INSTDIR"
    File /r "${FILES}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    ; Failing this, the window does it on its first start.
    DetailPrint "Compiling the analysis code"
    ExecWait '"${WINDOW}" -I -m ragastudio prepare'

    ; This is also the folder that the shortcuts start in.
    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\Raga Studio.lnk" "${WINDOW}" "-I -m ragastudio" "${ICON}"
    CreateShortcut "$SMPROGRAMS\Raga Studio commands.lnk" "$SYSDIR\cmd.exe" '/k call "$INSTDIR\prompt.cmd"'
    !insertmacro AddFileType .ragastudio RagaStudio.Project "Raga Studio project"
    !insertmacro AddFileType .phrasebook RagaStudio.Phrasebook "Raga Studio phrasebook"
    !insertmacro TellExplorer

    WriteRegStr HKCU "${LISTED}" DisplayName "Raga Studio"
    WriteRegStr HKCU "${LISTED}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${LISTED}" DisplayIcon "${ICON}"
    WriteRegStr HKCU "${LISTED}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegDWORD HKCU "${LISTED}" NoModify 1
    WriteRegDWORD HKCU "${LISTED}" NoRepair 1
SectionEnd

; Only what the installer put there goes, so even a project that was saved beside the program stays.
Section Uninstall
    !insertmacro RemoveRuntime
    Delete "$INSTDIR\ragastudio.cmd"
    Delete "$INSTDIR\prompt.cmd"
    Delete "$INSTDIR\LICENSE"
    Delete "$INSTDIR\credits.txt"
    Delete "${ICON}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Raga Studio.lnk"
    Delete "$SMPROGRAMS\Raga Studio commands.lnk"
    !insertmacro RemoveFileType .ragastudio RagaStudio.Project
    !insertmacro RemoveFileType .phrasebook RagaStudio.Phrasebook
    DeleteRegKey HKCU "${LISTED}"
    !insertmacro TellExplorer
SectionEnd
