// The names in the main process of Electron 45, with spaces between them. Nothing here says what bezel has.
//
//   name()  a method        name*  an async method     name  a property or an option     @name  an event
//   .name   a static member  ~name  it is cosmetic      name=  an option that is true by default
//   name/lmw  Electron has it only on these of Linux, macOS and Windows

export type Owner = keyof typeof MODULES | keyof typeof CLASSES | keyof typeof OPTIONS;

export const ELECTRON_VERSION = "45.0.0";

/** What `require("electron")` has. A name with a capital is a class. */
export const MODULES = {
  crashReporter: `~addExtraParameter() ~getLastCrashReport() getParameters() getUploadedReports()
    ~getUploadToServer() ~removeExtraParameter() ~setUploadToServer() ~start()`,
  nativeImage: `createEmpty() createFromBitmap() createFromBuffer() createFromDataURL() createFromNamedImage()/m
    createFromPath() createMenuSymbol()/m createThumbnailFromPath*/mw`,
  sharedTexture: "importSharedTexture() sendSharedTexture* setSharedTextureReceiver() subtle",
  shell: "~beep() openExternal* openPath* readShortcutLink()/w showItemInFolder() trashItem* writeShortcutLink()/w",
  app: `@accessibility-support-changed/mw @activate/m @activity-was-continued/m @app-shim-connected/m
    @app-shim-version-mismatch/m @before-quit @browser-window-blur @browser-window-created @browser-window-focus
    @certificate-error @child-process-gone @continue-activity/m @continue-activity-error/m @did-become-active/m
    @did-resign-active/m @gpu-info-update @login @new-window-for-tab/m @open-file/m @open-url/m @quit @ready
    @render-process-gone @second-instance @select-client-certificate @session-created @update-activity-state/m
    @web-contents-created @will-continue-activity/m @will-finish-launching @will-quit @window-all-closed
    ~addRecentDocument()/mw ~clearRecentDocuments()/mw configureHostResolver() configureWebAuthn()/m
    ~disableDomainBlockingFor3DAPIs() ~disableHardwareAcceleration() ~enableSandbox() exit() ~focus()
    getAccessibilitySupportFeatures()/mw getApplicationInfoForProtocol* getApplicationNameForProtocol()
    getAppMetrics() getAppPath() ~getBadgeCount()/lm getCurrentActivityType()/m getFileIcon* getGPUFeatureStatus()
    getGPUInfo* getJumpListSettings()/w getLocale() getLocaleCountryCode() getLoginItemSettings() getName() getPath()
    getPreferredSystemLanguages() getRecentDocuments()/mw getSystemLocale() getVersion() hasSingleInstanceLock()
    ~hide()/m importCertificate()/l invalidateCurrentActivity()/m ~isAccessibilitySupportEnabled()/mw isActive()/m
    ~isDefaultProtocolClient() ~isEmojiPanelSupported() isHardwareAccelerationEnabled() isHidden()/m
    isInApplicationsFolder()/m isReady() isSecureKeyboardEntryEnabled()/m moveToApplicationsFolder()/m quit()
    relaunch() releaseSingleInstanceLock() ~removeAsDefaultProtocolClient()/mw requestSingleInstanceLock()
    resignCurrentActivity()/m resolveProxy* ~setAboutPanelOptions() ~setAccessibilitySupportEnabled()/mw
    ~setAccessibilitySupportFeatures()/mw ~setActivationPolicy()/m setAppLogsPath() ~setAppUserModelId()/w
    ~setAsDefaultProtocolClient() ~setBadgeCount()/lm setClientCertRequestPasswordHandler() ~setDesktopName()/l
    ~setJumpList()/w setLoginItemSettings() setName() setPath() setProxy* setSecureKeyboardEntryEnabled()/m
    ~setToastActivatorCLSID()/w ~setUserActivity()/m ~setUserTasks()/w ~show()/m ~showAboutPanel()
    ~showEmojiPanel()/mw startAccessingSecurityScopedResource()/m startAppShimServer()/m stopAppShimServer()/m
    updateCurrentActivity()/m whenReady* ~accessibilitySupportEnabled/mw applicationMenu ~badgeCount/lm commandLine
    ~dock/m isPackaged name ~runningUnderARM64Translation/mw toastActivatorCLSID/w userAgentFallback`,
  autoUpdater: `@before-quit-for-update @checking-for-update @error @update-available @update-downloaded
    @update-not-available ~checkForUpdates() ~getFeedURL() quitAndInstall() ~setFeedURL()`,
  BaseWindow: `@always-on-top-changed @app-command/lw @blur @close @closed @enter-full-screen @focus @hide
    @leave-full-screen @maximize @minimize @move @moved/mw @new-window-for-tab/m @persisted-state-restored
    @query-session-end/w @resize @resized/mw @restore @rotate-gesture/m @session-end/w @sheet-begin/m @sheet-end/m
    @show @swipe/m @system-context-menu/lw @unmaximize @will-move/mw @will-resize/mw .clearPersistedState() .fromId()
    .getAllWindows() .getFocusedWindow() addTabbedWindow()/m ~blur() ~center() close() closeFilePreview()/m destroy()
    ~flashFrame() focus() ~getAccentColor()/w ~getBackgroundColor() getBounds() getChildWindows() getContentBounds()
    getContentSize() getContentView() getMaximumSize() getMediaSourceId() getMinimumSize() getNativeWindowHandle()
    getNormalBounds() ~getOpacity() getParentWindow() getPosition() ~getRepresentedFilename()/m getSize() getTitle()
    ~getWindowButtonPosition()/m ~hasShadow() hide() hookWindowMessage()/w ~invalidateShadow()/m ~isAlwaysOnTop()
    isClosable()/mw isContentProtected()/mw isDestroyed() ~isDocumentEdited()/m isEnabled() ~isFocusable()/mw
    isFocused() isFullScreen() ~isFullScreenable() ~isHiddenInMissionControl()/m isKiosk() ~isMaximizable()/mw
    isMaximized() ~isMenuBarAutoHide()/lw ~isMenuBarVisible()/lw ~isMinimizable()/mw isMinimized() isModal()
    ~isMovable()/mw isNormal() isResizable() isSimpleFullScreen()/m isSnapped()/w isTabletMode()/w isVisible()
    ~isVisibleOnAllWorkspaces()/lm isWindowMessageHooked()/w maximize() mergeAllWindows()/m minimize() ~moveAbove()
    moveTabToNewWindow()/m ~moveTop() previewFile()/m removeMenu()/lw restore() selectNextTab()/m
    selectPreviousTab()/m ~setAccentColor()/w ~setAlwaysOnTop() ~setAppDetails()/w ~setAspectRatio()
    ~setAutoHideCursor()/m ~setAutoHideMenuBar()/lw ~setBackgroundColor() ~setBackgroundMaterial()/w setBounds()
    setClosable()/mw setContentBounds() setContentProtection()/mw setContentSize() setContentView()
    ~setDocumentEdited()/m setEnabled() ~setFocusable()/mw setFullScreen() ~setFullScreenable() ~setHasShadow()
    ~setHiddenInMissionControl()/m ~setIcon()/lw setIgnoreMouseEvents() setKiosk() ~setMaximizable()/mw
    setMaximumSize() setMenu()/lw ~setMenuBarVisibility()/lw ~setMinimizable()/mw setMinimumSize() ~setMovable()/mw
    ~setOpacity()/mw ~setOverlayIcon()/w setParentWindow() setPosition() ~setProgressBar()
    ~setRepresentedFilename()/m setResizable() ~setShape()/lw ~setSheetOffset()/m setSimpleFullScreen()/m setSize()
    ~setSkipTaskbar()/mw ~setThumbarButtons()/w ~setThumbnailClip()/w ~setThumbnailToolTip()/w setTitle()
    ~setTitleBarOverlay()/lw ~setTouchBar()/m ~setVibrancy()/m ~setVisibleOnAllWorkspaces()/lm
    ~setWindowButtonPosition()/m ~setWindowButtonVisibility()/m show() showAllTabs()/m showInactive()
    toggleTabBar()/m unhookAllWindowMessages()/w unhookWindowMessage()/w unmaximize() ~accessibleTitle
    ~autoHideMenuBar/lw closable/mw contentView ~documentEdited/m ~excludedFromShownWindowsMenu/m ~focusable/mw
    fullScreen ~fullScreenable id kiosk ~maximizable/mw ~menuBarVisible/lw ~minimizable/mw ~movable/mw
    ~representedFilename/m resizable ~shadow simpleFullScreen snapped/w tabbingIdentifier/m title
    ~visibleOnAllWorkspaces/lm`,
  BrowserView: "getBounds() setAutoResize() ~setBackgroundColor() setBounds() webContents",
  BrowserWindow: `@enter-html-full-screen @leave-html-full-screen @page-title-updated @ready-to-show @responsive
    @unresponsive .fromBrowserView() .fromWebContents() addBrowserView() ~blurWebView() capturePage*
    ~focusOnWebView() getBrowserView() getBrowserViews() loadFile* loadURL* reload() removeBrowserView()
    setBrowserView() setTopBrowserView() ~showDefinitionForSelection()/m webContents`,
  clipboard: "clear() has* read* readText* write* writeText* selection/l",
  ClipboardItem: "getType*",
  contentTracing: "getCategories* getTraceBufferUsage* startRecording* stopRecording*",
  desktopCapturer: "getSources*",
  dialog: `showCertificateTrustDialog*/mw showErrorBox() showMessageBox* showMessageBoxSync() showOpenDialog*
    showOpenDialogSync() showSaveDialog* showSaveDialogSync()`,
  globalShortcut: "isRegistered() isSuspended() register() registerAll() setSuspended() unregister() unregisterAll()",
  ImageView: "setImage()",
  inAppPurchase: `@transactions-updated canMakePayments() finishAllTransactions() finishTransactionByDate()
    getProducts* getReceiptURL() purchaseProduct* restoreCompletedTransactions()`,
  ipcMain: "handle() handleOnce() removeHandler()",
  Menu: `@menu-will-close @menu-will-show .buildFromTemplate() .getApplicationMenu() .sendActionToFirstResponder()/m
    .setApplicationMenu() ~.setHighlightColors()/w append() closePopup() getMenuItemById() insert() popup() items`,
  MenuItem: "",
  MessageChannelMain: "",
  nativeTheme: `@updated ~inForcedColorsMode/w ~prefersReducedTransparency ~shouldDifferentiateWithoutColor/m
    shouldUseDarkColors ~shouldUseDarkColorsForSystemIntegratedUI/mw ~shouldUseHighContrastColors/mw
    ~shouldUseInvertedColorScheme/mw themeSource`,
  net: "fetch* isOnline() request() resolveHost* online WebSocket",
  netLog: "startLogging* stopLogging* currentlyLogging",
  Notification: `@action @click @close @failed/mw @reply/mw @show .getHistory*/m .handleActivation()/w .isSupported()
    .remove()/m .removeAll()/m .removeGroup()/m close() show()`,
  powerMonitor: `@lock-screen/mw @on-ac/mw @on-battery/m @resume @shutdown/lm @speed-limit-change/mw @suspend
    @thermal-state-change/m @unlock-screen/mw @user-did-become-active/m @user-did-resign-active/m
    getCurrentThermalState()/m getSystemIdleState() getSystemIdleTime() isOnBatteryPower() onBatteryPower`,
  powerSaveBlocker: "isStarted() start() stop()",
  protocol: `getSource() handle() interceptBufferProtocol() interceptFileProtocol() interceptHttpProtocol()
    interceptStreamProtocol() interceptStringProtocol() isProtocolHandled() isProtocolIntercepted()
    isProtocolRegistered() registerBufferProtocol() registerFileProtocol() registerHttpProtocol()
    registerSchemesAsPrivileged() registerSource() registerStreamProtocol() registerStringProtocol() unhandle()
    uninterceptProtocol() unregisterProtocol()`,
  pushNotifications: `@received-apns-notification/m registerForAPNSNotifications*/m
    unregisterForAPNSNotifications()/m`,
  safeStorage: `decryptString() decryptStringAsync* encryptString() encryptStringAsync* getSelectedStorageBackend()/l
    isAsyncEncryptionAvailable* isEncryptionAvailable() setUsePlainTextEncryption()`,
  screen: `@display-added @display-metrics-changed @display-removed dipToScreenPoint()/lw dipToScreenRect()/w
    getAllDisplays() getCursorScreenPoint() getDisplayMatching() getDisplayNearestPoint() getPrimaryDisplay()
    screenToDipPoint()/lw screenToDipRect()/w`,
  session: "fromPartition() fromPath() defaultSession",
  ShareMenu: "closePopup() popup()",
  systemPreferences: `@accent-color-changed/lw @color-changed/w askForMediaAccess*/m canPromptTouchID()/m
    ~getAccentColor() getAnimationSettings() getColor()/mw getEffectiveAppearance()/m getMediaAccessStatus()/mw
    getSystemColor()/m getUserDefault()/m isSwipeTrackingFromScrollEventsEnabled()/m isTrustedAccessibilityClient()/m
    postLocalNotification()/m postNotification()/m postWorkspaceNotification()/m promptTouchID*/m
    ~registerDefaults()/m removeUserDefault()/m ~setUserDefault()/m subscribeLocalNotification()/m
    ~subscribeNotification()/m subscribeWorkspaceNotification()/m unsubscribeLocalNotification()/m
    unsubscribeNotification()/m unsubscribeWorkspaceNotification()/m ~accessibilityDisplayShouldReduceTransparency/m
    effectiveAppearance/m`,
  TouchBar: `~constructor() ~.TouchBarButton() ~.TouchBarColorPicker() ~.TouchBarGroup() ~.TouchBarLabel()
    ~.TouchBarOtherItemsProxy() ~.TouchBarPopover() ~.TouchBarScrubber() ~.TouchBarSegmentedControl()
    ~.TouchBarSlider() ~.TouchBarSpacer()`,
  Tray: `@balloon-click/w @balloon-closed/w @balloon-show/w @click @double-click/mw @drag-end/m @drag-enter/m
    @drag-leave/m @drop/m @drop-files/m @drop-text/m @middle-click/w @mouse-down/m @mouse-enter/mw @mouse-leave/mw
    @mouse-move/mw @mouse-up/m @right-click/mw closeContextMenu()/mw destroy() ~displayBalloon()/w ~focus()/w
    getBounds()/mw getGUID()/mw getIgnoreDoubleClickEvents()/m getTitle()/m isDestroyed() popUpContextMenu()/mw
    ~removeBalloon()/w setContextMenu() ~setIgnoreDoubleClickEvents()/m setImage() ~setPressedImage()/m ~setTitle()/m
    setToolTip()`,
  utilityProcess: "fork()",
  View: `@bounds-changed addChildView() getBounds() getVisible() removeChildView() ~setBackgroundBlur()
    ~setBackgroundColor() ~setBorderRadius() setBounds() setLayout() setVisible() children`,
  webContents: "fromDevToolsTargetId() fromFrame() fromId() getAllWebContents() getFocusedWebContents()",
  WebContentsView: "webContents",
  webFrameMain: "fromFrameToken() fromId()",
};

/** The classes whose objects an app gets from those modules. */
export const CLASSES = {
  ClientRequest: `@abort @close @error @login @redirect @response abort() end() followRedirect() getHeader()
    getUploadProgress() removeHeader() setHeader() write() chunkedEncoding`,
  CommandLine: "appendArgument() appendSwitch() getSwitchValue() hasSwitch() removeSwitch()",
  Cookies: "@changed flushStore* get* remove* set*",
  Debugger: "@detach @message attach() detach() isAttached() sendCommand*",
  DownloadItem: `@done @updated cancel() canResume() getContentDisposition() getCurrentBytesPerSecond() getEndTime()
    getETag() getFilename() getInitiatorOrigin() getLastModifiedTime() getMimeType() getPercentComplete()
    getReceivedBytes() getSaveDialogOptions() getSavePath() getStartTime() getState() getTotalBytes() getURL()
    getURLChain() hasUserGesture() isPaused() pause() resume() setSaveDialogOptions() setSavePath() savePath`,
  MessagePortMain: "@close @message close() postMessage() start()",
  NativeImage: `addRepresentation() crop() getAspectRatio() getBitmap() getNativeHandle()/m getScaleFactors()
    getSize() isEmpty() ~isTemplateImage() resize() ~setTemplateImage() toBitmap() toDataURL() toJPEG() toPNG()
    ~isMacTemplateImage/m`,
  NavigationHistory: `canGoBack() canGoForward() canGoToOffset() clear() getActiveIndex() getAllEntries()
    getEntryAtIndex() goBack() goForward() goToIndex() goToOffset() length() removeEntryAtIndex() restore*`,
  Session: `@extension-loaded @extension-ready @extension-unloaded @file-system-access-restricted @hid-device-added
    @hid-device-removed @hid-device-revoked @preconnect @select-hid-device @select-serial-port @select-usb-device
    @select-webauthn-account @select-webauthn-authenticator/m @serial-port-added @serial-port-removed
    @serial-port-revoked @spellcheck-dictionary-download-begin @spellcheck-dictionary-download-failure
    @spellcheck-dictionary-download-success @spellcheck-dictionary-initialized @usb-device-added @usb-device-removed
    @usb-device-revoked @will-download ~addWordToSpellCheckerDictionary() allowNTLMCredentialsForDomains()
    clearAuthCache* clearCache* ~clearCodeCaches* clearData* ~clearHostResolverCache* clearSharedDictionaryCache*
    clearSharedDictionaryCacheForIsolationKey* clearStorageData* closeAllConnections* createInterruptedDownload()
    disableNetworkEmulation() downloadURL() enableNetworkEmulation() fetch* ~flushStorageData()
    forceReloadProxyConfig* getAllExtensions() getBlobData* getCacheSize* getExtension() getPreloads()
    getPreloadScripts() getSharedDictionaryInfo* getSharedDictionaryUsageInfo* getSpellCheckerLanguages()
    getStoragePath() getUserAgent() isPersistent() ~isSpellCheckerEnabled() listWordsInSpellCheckerDictionary*
    loadExtension* ~preconnect() registerLocalAIHandler() registerPreloadScript() removeExtension()
    ~removeWordFromSpellCheckerDictionary() resolveHost* resolveProxy* ~setBluetoothPairingHandler()/lw
    setCertificateVerifyProc() ~setCodeCachePath() ~setDevicePermissionHandler() ~setDisplayMediaRequestHandler()
    setDownloadPath() setPermissionCheckHandler() setPermissionRequestHandler() setPreloads() setProxy*
    ~setSpellCheckerDictionaryDownloadURL() ~setSpellCheckerEnabled() ~setSpellCheckerLanguages() setSSLConfig()
    ~setUSBProtectedClassesHandler() setUserAgent() unregisterPreloadScript() availableSpellCheckerLanguages cookies
    extensions netLog protocol serviceWorkers ~spellCheckerEnabled storagePath webRequest`,
  UtilityProcess: "@error @exit @login @message @spawn kill() postMessage() pid stderr stdout",
  WebContents: `@audio-state-changed @before-input-event @before-mouse-event @blur @certificate-error
    @console-message @content-bounds-updated @context-menu @cursor-changed @destroyed @devtools-closed
    @devtools-focused @devtools-open-url @devtools-opened @devtools-reload-page @devtools-search-query
    @did-attach-webview @did-change-theme-color @did-create-window @did-fail-load @did-fail-provisional-load
    @did-finish-load @did-frame-finish-load @did-frame-navigate @did-navigate @did-navigate-in-page
    @did-redirect-navigation @did-start-loading @did-start-navigation @did-stop-loading @dom-ready
    @enter-html-full-screen @focus @found-in-page @frame-created @input-event @ipc-message @ipc-message-sync
    @leave-html-full-screen @login @media-paused @media-started-playing @page-favicon-updated @page-title-updated
    @paint @preferred-size-changed @preload-error @render-process-gone @responsive @select-bluetooth-device
    @select-client-certificate @unresponsive @update-target-url @will-attach-webview @will-frame-navigate
    @will-navigate @will-prevent-unload @will-redirect @zoom-changed ~addWorkSpace() adjustSelection()
    beginFrameSubscription() canGoBack() canGoForward() canGoToOffset() capturePage* ~centerSelection()
    clearHistory() clone() close() closeDevTools() copy() copyImageAt() copyVideoFrameAt() cut() delete()
    disableDeviceEmulation() downloadURL() enableDeviceEmulation() endFrameSubscription() executeJavaScript*
    executeJavaScriptInIsolatedWorld* findInPage() focus() forcefullyCrashRenderer() getAllSharedWorkers()
    ~getBackgroundThrottling() getDevToolsTitle() getFrameRate() getMediaSourceId() getOrCreateDevToolsTargetId()
    getOSProcessId() getPrintersAsync* getProcessId() getTitle() getType() getURL() getUserAgent()
    getWebRTCIPHandlingPolicy() getWebRTCUDPPortRange() getZoomFactor() getZoomLevel() getZoomMode() goBack()
    goForward() goToIndex() goToOffset() insertCSS* insertText* inspectElement() inspectServiceWorker()
    inspectSharedWorker() inspectSharedWorkerById() ~invalidate() isAudioMuted() isBeingCaptured()
    isCaretBrowsingEnabled() isCrashed() isCurrentlyAudible() isDestroyed() ~isDevToolsFocused() isDevToolsOpened()
    isFocused() isLoading() isLoadingMainFrame() isOffscreen() isPainting() isWaitingForResponse() loadFile* loadURL*
    openDevTools() paste() pasteAndMatchStyle() postMessage() print() printToPDF* redo() reload()
    reloadIgnoringCache() removeInsertedCSS* ~removeWorkSpace() replace() replaceMisspelling() savePage*
    saveVideoFrameAs() scrollToBottom() scrollToTop() selectAll() send() sendInputEvent() sendToFrame()
    setAudioMuted() ~setBackgroundThrottling() ~setCaretBrowsingEnabled() ~setDevToolsTitle()
    setDevToolsWebContents() ~setFrameRate() ~setIgnoreMenuShortcuts() ~setImageAnimationPolicy() setUserAgent()
    ~setVisualZoomLevelLimits* setWebRTCIPHandlingPolicy() setWebRTCUDPPortRange() setWindowOpenHandler()
    setZoomFactor() setZoomLevel() setZoomMode() ~showDefinitionForSelection()/m startDrag() startPainting() stop()
    stopFindInPage() stopPainting() takeHeapSnapshot* toggleDevTools() undo() unselect() audioMuted
    ~backgroundThrottling caretBrowsingEnabled debugger ~devToolsWebContents focusedFrame frameRate hostWebContents id
    ipc mainFrame navigationHistory opener session userAgent zoomFactor zoomLevel zoomMode`,
  WebFrameMain: `@dom-ready collectJavaScriptCallStack() copyVideoFrameAt() executeJavaScript* isDestroyed()
    postMessage() printToPDF* reload() saveVideoFrameAs() send() detached frames framesInSubtree frameToken
    frameTreeNodeId ipc name origin osProcessId parent processId routingId top url visibilityState`,
  WebRequest: `onBeforeRedirect() onBeforeRequest() onBeforeSendHeaders() onCompleted() onErrorOccurred()
    onHeadersReceived() onResponseStarted() onSendHeaders()`,
};

export const OPTIONS = {
  windowOptions: `~accentColor/w ~acceptFirstMouse/m ~alwaysOnTop ~appShim/m ~autoHideMenuBar/lw ~backgroundColor
    ~backgroundMaterial/w ~center ~closable=/mw ~darkTheme ~disableAutoHideCursor ~enableLargerThanScreen/m
    ~focusable= ~frame= ~fullscreen ~fullscreenable= ~hasShadow= ~height ~hiddenInMissionControl/m ~icon kiosk
    ~maxHeight ~maximizable=/mw ~maxWidth ~minHeight ~minimizable=/mw ~minWidth ~modal ~movable=/mw ~name ~opacity/mw
    ~parent ~resizable= ~roundedCorners= ~show= ~simpleFullscreen/m ~skipTaskbar/mw ~tabbingIdentifier/m
    ~thickFrame=/w ~title ~titleBarOverlay ~titleBarStyle ~trafficLightPosition/m ~transparent ~type ~useContentSize
    ~vibrancy/m ~visualEffectState/m ~width ~windowStatePersistence ~x ~y ~zoomToPageWidth/m
    ~paintWhenInitiallyHidden= webPreferences`,
  webPreferences: `~accessibleTitle additionalArguments ~allowRunningInsecureContent ~autoplayPolicy
    ~backgroundThrottling= ~defaultEncoding ~defaultFontFamily ~defaultFontSize ~defaultMonospaceFontSize ~devTools=
    ~disableBlinkFeatures ~disableDialogs ~disableHtmlFullscreenWindowResize ~disableWakeLocks ~enableBlinkFeatures
    ~enableDeprecatedPaste ~enablePreferredSizeMode ~enableWebSQL ~experimentalFeatures ~focusOnNavigation=
    ~imageAnimationPolicy ~images= javascript= ~minimumFontSize ~navigateOnDragDrop
    ~nodeIntegrationInSubFrames offscreen partition ~plugins
    preload ~safeDialogs ~safeDialogsMessage ~scrollBounce/m session ~spellcheck ~textAreasAreResizable=
    ~transparent= ~v8CacheOptions ~webgl= ~webSecurity= ~webviewTag ~zoomFactor ~zoomMode`,
};
