// What the page's scripts take from Plotly and Dash, and what they share. Only the checker reads this.
declare const Plotly: any;
declare const sexdynFigures: any;
declare const sexdynLineage: any;
declare const sexdynReports: any;
declare const sexdynNumbers: any;
declare const sexdynSketch: any;

interface Window {
  dash_clientside: any;
  dash_component_api: any;
  sexdyn: any;
  sexdynFigures: any;
  sexdynLineage: any;
  sexdynReports: any;
  sexdynNumbers: any;
  sexdynSketch: any;
}

// Dash makes the elements, so the scripts cannot know their kinds.
interface EventTarget {
  [property: string]: any;
}
