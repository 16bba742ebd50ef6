import { keepInTouch } from "./api.js";
import "./tabs.js";
import "./header.js";
import "./composer.js";
import "./actions.js";
import "./cards.js";
import "./plan.js";
import "./prompt.js";
import "./schematic.js";
import "./diagram.js";
import "./logs.js";
import "./unit.js";
import "./crew.js";
import "./adding.js";
import "./guide.js";
import "./lessons.js";

keepInTouch();
