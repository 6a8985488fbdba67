import { markdown } from "./layout.tsx";

export function charterPage(): string {
  const body = (
    <>
      <header class="head" id="content">
        <h1>Charter</h1>
        <p class="lead">What every issue on this site is held to.</p>
      </header>
      <ul>
        <li>The methodology, the tasks and the systems are locked before the run that is published.</li>
        <li>Every trial is published, and every number is computed from the trials. Errors count as failures.</li>
        <li>Every score has a 95% interval. Systems whose intervals overlap are not ranked apart.</li>
        <li>Published files never change. An issue that fails verification does not appear here.</li>
      </ul>
    </>
  );
  return markdown({ title: "Charter", root: "", body });
}
