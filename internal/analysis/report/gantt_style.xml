<style>
.gantt text{font:11px system-ui,-apple-system,"Segoe UI",sans-serif;fill:#17212f}
.gantt .title{font-size:18px;font-weight:600}
.gantt .site{font-size:12px;font-weight:600}
.gantt .soft{fill:#5b6879}
.gantt .band{fill:#eef1f5}
.gantt .rule{stroke:#e3e7ed}
.gantt .off{fill:#e6e9ee;opacity:.75}
.gantt .setup{fill:url(#setup)}
.gantt .down{fill:url(#down)}
.gantt .maintenance{fill:url(#maintenance)}
.gantt .blocked{fill:#5b6879}
.gantt .trip{fill:#d5dbe4}
.gantt .late{fill:#c0342b}
.gantt .wait{fill:#fff;opacity:.72}
.gantt .service{fill:url(#service)}
.gantt .added{stroke:#17212f;stroke-width:.8;stroke-dasharray:2.5 2}
.gantt .breach{fill:#c0342b;stroke:#fff;stroke-width:.6}
.gantt .size{fill:#dbe6f7}
.gantt .load{fill:#5b8ad6}
.gantt .now{stroke:#2559c9;stroke-width:1.5}
.gantt .label{pointer-events:none}
</style><defs>
<pattern id="setup" width="4" height="4" patternUnits="userSpaceOnUse">
  <rect width="2" height="4" fill="#fff" opacity=".6"/>
</pattern>
<pattern id="down" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
  <rect width="6" height="6" fill="#fbe3e0"/>
  <rect width="2" height="6" fill="#c0342b"/>
</pattern>
<pattern id="maintenance" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(-45)">
  <rect width="6" height="6" fill="#eef1f5"/>
  <rect width="1.5" height="6" fill="#7d8999"/>
</pattern>
<pattern id="service" width="5" height="5" patternUnits="userSpaceOnUse">
  <rect width="5" height="5" fill="#f1ecfb"/>
  <circle cx="2.5" cy="2.5" r="1.2" fill="#7c5cc9"/>
</pattern>
</defs>
