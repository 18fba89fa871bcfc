// Points are [latitude, longitude], as Leaflet takes them.

/** @typedef {[number, number]} Point */
/** @typedef {Point[]} Line */
/** @typedef {{ lines: Line[], bounds: L.LatLngBounds }} Shape */

const UNIT_DEG = 1e-5;
const [EQUATOR_M, ECCENTRICITY_SQUARED] = [6378137, 0.00669437999]; // WGS 84
const RADIANS = Math.PI / 180;

/**
 * Lines as map_data.py writes them. With `nearLon`, each is put on the turn of the globe that is nearest to that.
 * @param {number[][]} written @param {number} [nearLon] @returns {Line[]}
 */
export function decoded(written, nearLon) {
  return written.map((steps) => {
    const turn = nearLon === undefined ? 0 : 360 * Math.round((nearLon - steps[0] * UNIT_DEG) / 360);
    /** @type {Line} */
    const line = [];
    let [east, north] = [0, 0];
    for (let i = 0; i < steps.length; i += 2) {
      east += steps[i];
      north += steps[i + 1];
      line.push([north * UNIT_DEG, east * UNIT_DEG + turn]);
    }
    return line;
  });
}

/** @param {Line[]} lines @returns {Shape} */
export function shapeOf(lines) {
  let [south, west, north, east] = [90, 720, -90, -720];
  for (const line of lines) {
    for (const [lat, lon] of line) {
      south = Math.min(south, lat);
      north = Math.max(north, lat);
      west = Math.min(west, lon);
      east = Math.max(east, lon);
    }
  }
  return { lines, bounds: L.latLngBounds([south, west], [north, east]) };
}

/** The least box around some boxes. @param {L.LatLngBounds[]} boxes */
export const around = (boxes) => boxes.reduce((whole, box) => whole.extend(box), L.latLngBounds([]));

/** By the even-odd rule. @param {Shape} shape @param {Point} point */
export function holds({ lines, bounds }, [lat, lon]) {
  if (!bounds.contains([lat, lon])) return false;
  let inside = false;
  for (const ring of lines) {
    for (let i = 1; i < ring.length; i++) {
      const [[lat0, lon0], [lat1, lon1]] = [ring[i - 1], ring[i]];
      if (lat0 > lat !== lat1 > lat && lon < lon0 + ((lat - lat0) / (lat1 - lat0)) * (lon1 - lon0)) inside = !inside;
    }
  }
  return inside;
}

/** Without the points that lie within `degrees` of the one before. @param {Line} line @param {number} degrees */
export function coarsened(line, degrees) {
  const kept = [line[0]];
  for (const point of line) {
    const last = kept[kept.length - 1];
    if (Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) > degrees) kept.push(point);
  }
  return kept;
}

/** The size of a pixel, in degrees of longitude. @param {L.Map} map */
export const pixelDeg = (map) => 360 / 256 / 2 ** map.getZoom();

/** The longer side of a box as the map shows it, in degrees of longitude. @param {L.LatLngBounds} box */
export function sideDeg(box) {
  const middle = (box.getNorth() + box.getSouth()) / 2;
  return Math.max((box.getNorth() - box.getSouth()) / Math.cos(middle * RADIANS), box.getEast() - box.getWest());
}

/** @param {L.Map} map @param {L.LatLngBounds} box */
export const pixelsOf = (map, box) => sideDeg(box) / pixelDeg(map);

/** @param {L.Map} map @param {number} lat */
export const pixelM = (map, lat) => pixelDeg(map) * RADIANS * EQUATOR_M * Math.cos(lat * RADIANS);

/**
 * The point that lies `x_m` east and `y_m` north of a centre, in the azimuthal equidistant projection.
 * It is found on the sphere that fits the ellipsoid from west to east, and its latitude is then corrected.
 * @param {Point} centre @param {{ x_m: number, y_m: number }} place @returns {Point}
 */
export function located([lat, lon], { x_m, y_m }) {
  const [sin, cos] = [Math.sin(lat * RADIANS), Math.cos(lat * RADIANS)];
  const flattening = (/** @type {number} */ degrees) => 1 - ECCENTRICITY_SQUARED * Math.sin(degrees * RADIANS) ** 2;
  const acrossM = EQUATOR_M / Math.sqrt(flattening(lat));
  const [arc, bearing] = [Math.hypot(x_m, y_m) / acrossM, Math.atan2(x_m, y_m)];
  const sine = sin * Math.cos(arc) + cos * Math.sin(arc) * Math.cos(bearing);
  const east = Math.atan2(Math.sin(bearing) * Math.sin(arc) * cos, Math.cos(arc) - sin * sine);
  const north = Math.asin(sine) / RADIANS - lat;
  const alongM = (EQUATOR_M * (1 - ECCENTRICITY_SQUARED)) / flattening(lat + north / 2) ** 1.5;
  return [lat + (north * acrossM) / alongM, lon + east / RADIANS];
}
