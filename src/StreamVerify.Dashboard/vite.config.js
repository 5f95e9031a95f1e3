// One classic script and one style sheet, so that a report can carry the very same files inline.
export default {
  logLevel: "warn",
  build: {
    outDir: "bin/vite",
    license: { fileName: "licenses.txt" },
    lib: { entry: "src/main.ts", name: "StreamVerify", formats: ["iife"], fileName: () => "dashboard.js", cssFileName: "dashboard" },
  },
};
