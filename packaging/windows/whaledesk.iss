; Inno Setup's recipe for an installer that needs no administrator. build.py runs it. Untested.
[Setup]
AppName=whaledesk
AppVersion={#Version}
DefaultDirName={autopf}\whaledesk
MinVersion=10.0.17763
ArchitecturesAllowed=x64compatible
PrivilegesRequired=lowest
DisableProgramGroupPage=yes
SourceDir=..\..
OutputDir=dist
SetupIconFile=build\icons\whaledesk.ico
UninstallDisplayIcon={app}\whaledesk.exe
SolidCompression=yes

[InstallDelete]
; An older version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "dist\whaledesk\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\whaledesk"; Filename: "{app}\whaledesk.exe"

[Run]
Filename: "{app}\whaledesk.exe"; Description: "Open whaledesk"; Flags: postinstall nowait skipifsilent
