// Which route of one plan is which of another, and so which customers moved.
"use strict";

// The column of each row that gives the largest sum, by the Hungarian method. No row is shorter than there are rows.
function bestAssignment(weights) {
  const width = weights[0].length;
  // One more column, at index `width`, holds the row that is being added.
  const rowIn = Array(width + 1).fill(-1);
  const [rowPrice, columnPrice] = [new Float64Array(weights.length), new Float64Array(width + 1)];
  weights.forEach((_, added) => {
    const [slack, cameFrom, isReached] = [Array(width).fill(Infinity), [], []];
    let column = width;
    rowIn[column] = added;
    while (rowIn[column] >= 0) {
      isReached[column] = true;
      const row = rowIn[column];
      let next = -1;
      for (let other = 0; other < width; other++) {
        if (isReached[other]) continue;
        const reduced = -weights[row][other] - rowPrice[row] - columnPrice[other];
        if (reduced < slack[other]) [slack[other], cameFrom[other]] = [reduced, column];
        // Of equals, a free column ends the search at once.
        if (next < 0 || slack[other] < slack[next] || (slack[other] === slack[next] && rowIn[other] < 0)) next = other;
      }
      const step = slack[next];
      for (let other = 0; other <= width; other++) {
        if (isReached[other]) {
          rowPrice[rowIn[other]] += step;
          columnPrice[other] -= step;
        } else slack[other] -= step;
      }
      column = next;
    }
    for (; column !== width; column = cameFrom[column]) rowIn[column] = rowIn[cameFrom[column]];
  });
  return weights.map((_, row) => rowIn.indexOf(row));
}

// A customer who is served twice, against the rules, has several.
function routesByCustomer(routes) {
  const found = new Map();
  routes.forEach((route, index) => {
    for (const id of new Set(route.customers)) found.set(id, [...(found.get(id) ?? []), index]);
  });
  return found;
}

// For each route after, the index of its like before, or -1. As many customers as can be stay on their routes.
function matchRoutes(before, after) {
  if (!before.length || !after.length) return after.map(() => -1);
  const [routesOf, width] = [routesByCustomer(before), Math.max(before.length, after.length)];
  const areAlike = (route, index) => before[index]?.likeness === route.likeness;
  const weights = after.map((route) => {
    // Being alike, and then having the same name, only break ties.
    const row = Float64Array.from({ length: width }, (_, index) => (areAlike(route, index) ? 1 + (before[index].name === route.name) : 0));
    for (const index of route.customers.flatMap((id) => routesOf.get(id) ?? [])) {
      if (areAlike(route, index)) row[index] += 2 * width + 1;
    }
    return row;
  });
  return bestAssignment(weights).map((index, at) => (areAlike(after[at], index) ? index : -1));
}

// Each has its id, and the indices of its routes before and after. It has none where it is not served.
function movedCustomers(before, after, partners) {
  const [old, now] = [before, after].map(routesByCustomer);
  return [...new Set([...old.keys(), ...now.keys()])]
    .map((id) => ({ id, from: old.get(id) ?? [], to: now.get(id) ?? [] }))
    .filter(({ from, to }) => from.length !== to.length || to.some((index) => !from.includes(partners[index])));
}
