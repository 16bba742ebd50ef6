// One line that says what a newcomer should do next.

import { $, setText } from "./dom.js";
import { trainNumbered, unitOf, watch } from "./store.js";

function withoutOrder(train, { answer, tabs }) {
  if (!train.at) return `Control does not know where train ${train.number} is. Place it, from the Trains tab.`;
  if (!tabs.order) return `To move train ${train.number}, open the Order tab.`;
  if (answer?.outcome === "refused") return "A rule forbids that order. Choose another limit, or another location.";
  if (answer?.preview && answer.outcome === "done") return "The shaded track will be kept for this train alone. Read the order, then press Issue order.";
  return `Click the outlined location that train ${train.number} should go to.`;
}

function withOrder(train, order) {
  const unit = unitOf(train)?.virtual;
  const [place, sign] = order.limit;
  if (order.state === "offered" && order.medium !== "electronic") return `${order.title} goes by voice. Dictate it, from the Trains tab.`;
  if (!unit || !["offered", "in effect"].includes(order.state)) return `${order.title} for train ${train.number} is ${order.state}.`;
  if (order.state === "offered") {
    return `Now be the driver. On the keypad, press # to read each page, then A to accept. Pick the limit by its number: ${place}, then ${sign}.`;
  }
  if (unit.kmh) return `Train ${train.number} is running. Control knows where from its reports and its GPS, once a minute.`;
  if (order.medium !== "electronic") return `${order.title} is on paper. Run the train, and take its reports from the Trains tab.`;
  if (unit.at_end !== place) return "The order is in effect. Press Run to limit.";
  const step = order.next_report.startsWith("fulfil") ? "fulfil the order" : `report ${order.next_report}`;
  return `It has arrived. Press A on the keypad to ${step}, and answer the unit. Each code frees the track behind it.`;
}

function advice(store) {
  const { state, network } = store;
  const train = trainNumbered(store.train);
  if (state.playing) return `A scenario is playing. ${state.remark}`;
  if (state.plan?.over) return "The day's plan is complete.";
  if (state.plan?.automatic && !unitOf(train)?.virtual) return "The automatic controller is working the day's plan. To work it yourself, press Take control on the Plan tab.";
  if (train) return train.orders.length ? withOrder(train, train.orders[0]) : withoutOrder(train, store);
  const first = state.trains.length ? "Click a train's number on the line to give it an order." : "No train has signed on. Press Add… for a virtual one.";
  return [state.remark, first, ...network.warnings].join(" ").trim();
}

watch((store) => setText($("#guide"), advice(store)));
