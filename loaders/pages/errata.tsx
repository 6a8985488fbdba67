import type { Edition } from "../edition.ts";
import { Day, type IssuePage } from "./layout.tsx";

export function errataPage({ draft, date }: Edition): IssuePage {
  return {
    lead: "A published number is never rewritten. A correction is appended here, with its reason and the numbers before and after.",
    body: (
      <p class="empty">
        {draft ? (
          "A draft has no errata."
        ) : (
          <>
            No errata. Every number stands as it was published on <Day date={date} />.
          </>
        )}
      </p>
    ),
  };
}
