import { homePage } from "../loaders/pages/home.tsx";

process.stdout.write(homePage());
