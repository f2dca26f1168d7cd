; Constants and variables.

DEF SCREEN_HEIGHT EQU 144
DEF TILE_DATA EQU $8000
DEF BACKGROUND_MAP EQU $9800
DEF WINDOW_MAP EQU $9C00
DEF MAP_WIDTH EQU 32

DEF LCDC_NORMAL EQU %11110011 ; on; window from $9C00; tiles from $8000; 8 x 8 objects
DEF LCDC_OTHER_MAP EQU LCDC_NORMAL | %00001000
DEF STAT_HBLANK EQU %00001000
DEF INTERRUPT_VBLANK EQU %01
DEF INTERRUPT_STAT EQU %10
DEF AUTO_INCREMENT EQU $80
DEF OBJECT_BEHIND EQU $80
DEF OBJECT_OBP1 EQU $10

DEF SELECT_DIRECTIONS EQU $20
DEF SELECT_ACTIONS EQU $10
DEF BUTTON_SELECT EQU 2
DEF BUTTON_START EQU 3
DEF BUTTON_RIGHT EQU 4
DEF BUTTON_LEFT EQU 5
DEF BUTTON_UP EQU 6
DEF BUTTON_DOWN EQU 7

; The first line of each band of the screen.
DEF TITLE_TOP EQU 16
DEF TITLE_END EQU 40
DEF AURORA_END EQU 48
DEF SEA_TOP EQU 88
DEF STATUS_TOP EQU 128

DEF CLOCK_COLUMN EQU 3

; The CGB's background palettes.
DEF PALETTE_SKY EQU 0
DEF PALETTE_GLOW EQU 1 ; the glint at sunset, the aurora at night
DEF PALETTE_SEA EQU 2
DEF PALETTE_STATUS EQU 3

; The DMG's palettes: the shades of colours 3, 2, 1 and 0.
DEF SHADES_ON_LIGHT EQU %11_10_00_01
DEF SHADES_GLINT EQU %10_00_00_01
DEF SHADES_ON_DARK EQU %11_01_00_10
DEF SHADES_STATUS EQU %11_01_00_11

DEF DOT_COUNT EQU 12

SECTION "Objects", WRAM0, ALIGN[8]
wObjects: ; copied to OAM in every VBlank
wRingObjects: ds DOT_COUNT * 4
wBoatObjects: ds (40 - DOT_COUNT) * 4

SECTION "Stack", WRAM0
wStack: ds 64
.end

SECTION "Variables", HRAM
hVariables:
hIsColor: db
hFrame: db
hHeld: db
hPressed: db
hClockFrames: db ; these three are in BCD
hClockSeconds: db
hClockMinutes: db
hBoatX: db
hMusicMuted: db
hMusicStep: db

hHBlankJump: db ; a jp instruction, which each band points at the next band's handler
hHBlankHandler: dw
hLine: db ; the line that the next HBlank prepares
hCloudScroll: db
hWaveScroll: db
hGlintDelay: db
hGlintRegister: db
hGlintOn: db
hGlintOff: db
hAuroraDrift: db
hAuroraRow: dw
hAuroraRowAddress: db

hScene: ; a copy of the scene's settings
hOtherScene: dw
hTopHandler: dw
hLineColorPage: db
hSkyShades: db
hCloudMask: db
hRingY: db
hRingTilt: db
hRingTiltSpeed: db
hFarDotFlags: db
hSceneEnd:
hVariablesEnd:
