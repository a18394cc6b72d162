import { buffer } from "node:stream/consumers";
import PDFDocument from "pdfkit";
// A PDF's built-in fonts stop at Western European letters. The package exports no path to these files.
import regular from "../../../../node_modules/geist/dist/fonts/geist-sans/Geist-Regular.ttf?inline";
import semibold from "../../../../node_modules/geist/dist/fonts/geist-sans/Geist-SemiBold.ttf?inline";

const MARGIN = 56;
const GUTTER = 12;
const FOOTER_HEIGHT = 24;
/** PDFKit takes seconds to break a word of some thousand characters, so longer text is wrapped here. */
const MAX_UNWRAPPED_CHARACTERS = 200;

const STYLES = {
  title: { font: "semibold", size: 22, colour: "#18181b" },
  strong: { font: "semibold", size: 10, colour: "#18181b" },
  body: { font: "regular", size: 10, colour: "#18181b" },
  note: { font: "regular", size: 8.5, colour: "#62626b" },
} as const;

export interface Cell {
  text: string;
  style: keyof typeof STYLES;
  /** Its share of the row's width. */
  share: number;
  right?: boolean;
}

const fontFile = (dataUrl: string) =>
  Buffer.from(dataUrl.slice(dataUrl.indexOf(",") + 1), "base64");

/** Line breaks stay. Other control characters have no glyph, and those for direction could reorder a sum. */
function printable(text: string): string {
  return text.replace(/\r\n?/g, "\n").replace(/[^\P{Cc}\n]|\p{Bidi_Control}/gu, " ");
}

/** An A4 document that is written from the top in rows, which run on to new pages. */
export class Sheet {
  private readonly pdf: PDFKit.PDFDocument;
  private readonly width: number;
  /** Repeated at the top of each page that a row begins. */
  header?: () => void;

  constructor(title: string) {
    this.pdf = new PDFDocument({
      size: "A4",
      margins: { top: MARGIN, left: MARGIN, right: MARGIN, bottom: MARGIN + FOOTER_HEIGHT },
      bufferPages: true,
      lang: "en",
      info: { Title: title, Creator: "Selvedge" },
    });
    this.pdf
      .registerFont("regular", fontFile(regular))
      .registerFont("semibold", fontFile(semibold));
    this.width = this.pdf.page.width - 2 * MARGIN;
  }

  private styled(style: Cell["style"]) {
    const { font, size, colour } = STYLES[style];
    return this.pdf.font(font).fontSize(size).fillColor(colour);
  }

  private wrapped(text: string, style: Cell["style"], width: number): string {
    if (text.length <= MAX_UNWRAPPED_CHARACTERS) return text;
    const pdf = this.styled(style);
    // PDFKit counts the line feed as a glyph.
    const room = width - pdf.widthOfString("\n");
    let used = 0;
    return text.replace(/\n|[^ \n]{1,24} ?| /gu, (piece) => {
      const own = piece === "\n" ? -used : pdf.widthOfString(piece);
      const overflows = used > 0 && used + own > room;
      used = overflows ? own : used + own;
      return overflows ? `\n${piece}` : piece;
    });
  }

  /** Only a row of one cell may be taller than a page. */
  row(cells: Cell[], gapAfter = 0): void {
    const { pdf } = this;
    let x = MARGIN;
    const boxes = cells.map(({ text: given, style, share, right }) => {
      const options = {
        width: this.width * share - GUTTER,
        align: right ? "right" : "left",
      } as const;
      const text = this.wrapped(printable(given), style, options.width);
      const left = right ? x + GUTTER : x;
      x += this.width * share;
      return {
        text,
        style,
        left,
        options,
        height: this.styled(style).heightOfString(text, options),
      };
    });
    const height = Math.max(...boxes.map((box) => box.height));
    this.needRoom(cells.length > 1 ? height : Math.min(height, 48));
    const top = pdf.y;
    for (const { text, style, left, options } of boxes)
      this.styled(style).text(text, left, top, options);
    pdf.y = (cells.length > 1 ? top + height : pdf.y) + gapAfter;
  }

  /** Starts a new page unless this one has so many points left. */
  needRoom(height: number): void {
    if (this.pdf.y + height <= this.pdf.page.maxY()) return;
    this.pdf.addPage();
    this.header?.();
  }

  rule(gap = 8): void {
    const y = this.pdf.y + gap;
    this.pdf
      .moveTo(MARGIN, y)
      .lineTo(MARGIN + this.width, y)
      .lineWidth(0.5)
      .stroke("#d2d2d7");
    this.pdf.y = y + gap;
  }

  finish(footer: string): Promise<Buffer> {
    const { pdf } = this;
    const { count } = pdf.bufferedPageRange();
    for (let page = 0; page < count; page++) {
      pdf.switchToPage(page);
      pdf.page.margins.bottom = 0;
      pdf.y = pdf.page.height - MARGIN;
      this.row([
        { text: footer, style: "note", share: 0.8 },
        { text: `Page ${page + 1} of ${count}`, style: "note", share: 0.2, right: true },
      ]);
    }
    pdf.end();
    return buffer(pdf);
  }
}
