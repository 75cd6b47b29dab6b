import fc from "fast-check";

// No test may reach the machine's own display or proxy.
for (const name of Object.keys(process.env)) {
  if (/^(DISPLAY|WAYLAND_DISPLAY|(https?|all|no)_proxy)$/i.test(name)) delete process.env[name];
}
fc.configureGlobal({ seed: 20_261_225 });
