declare const notes: import("bezel/page").Remote<import("../notes.js").Notes>;
