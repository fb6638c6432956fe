/** In millions and exactly, as the blackboard's files have it. Qualities, which are in millionths, read the same. @param {number} dollars */
export const millions = (dollars) => (dollars / 1e6).toFixed(6).replace(/0{1,5}$/, "");
