// Names and times, as people say them.

const DAY = { day: "numeric", month: "short" };
const TIME = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const DATE = new Intl.DateTimeFormat([], DAY);
const DATE_AND_YEAR = new Intl.DateTimeFormat([], { ...DAY, year: "numeric" });

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// A letter on its own names a coil or a train, as in `bypass_b`.
export function words(name) {
  const spaced = name.replaceAll("_", " ").replaceAll(".", " · ");
  return capital(spaced.replace(/ [a-z]$/, (letter) => letter.toUpperCase()));
}

export const groupOf = (tag) => tag.slice(0, tag.indexOf("."));
export const shortOf = (tag) => tag.slice(tag.indexOf(".") + 1);
export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const sentence = (text) => text && (/[.!?]$/.test(text) ? text : `${text}.`);

// In the browser's time zone, with the date unless it is today's. A number is in seconds.
export function clock(time) {
  const moment = new Date(typeof time === "number" ? time * 1000 : time);
  const today = new Date();
  if (moment.toDateString() === today.toDateString()) return TIME.format(moment);
  const date = moment.getFullYear() === today.getFullYear() ? DATE : DATE_AND_YEAR;
  return `${date.format(moment)} ${TIME.format(moment)}`;
}

export const matches = (search, ...texts) => {
  const whole = texts.join(" ").toLowerCase().replaceAll("_", " ");
  return search
    .toLowerCase()
    .split(/[\s_]+/)
    .every((word) => whole.includes(word));
};
