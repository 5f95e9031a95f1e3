import "./page/page.css";
import "./page/cards.css";
import { startDashboard } from "./live/dashboard";
import { applyTheme } from "./page/theme";
import { showReport, type Report } from "./report/report";

applyTheme();
const report = document.getElementById("report-data");
if (report) {
  showReport(JSON.parse(report.textContent) as Report);
} else {
  startDashboard();
}
