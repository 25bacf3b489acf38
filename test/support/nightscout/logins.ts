import { createHash } from 'node:crypto';

export const API_SECRET = 'an invented secret';
export const READER_TOKEN = 'reader-0123456789abcdef';
export const WRITER_TOKEN = 'writer-0123456789abcdef';
export const CAREPORTAL_TOKEN = 'carer-0123456789abcdef';

export const sha1 = (text: string) => createHash('sha1').update(text).digest('hex');

export interface Rights {
  read: boolean;
  write: boolean;
  writeTreatments: boolean;
  /** Whether the secret or a token was recognised. */
  by?: 'secret' | 'token';
}

const jwtSubject = (jwt: string) => /"accessToken":"([^"]+)"/.exec(atob(jwt.split('.')[1] ?? ''))?.[1];

export class Logins {
  /** Delete one to revoke it. */
  readonly tokens = new Set([READER_TOKEN, WRITER_TOKEN, CAREPORTAL_TOKEN]);
  failures = 0;

  constructor(public defaultRole: 'readable' | 'denied') {}

  /** Undefined is a failed login. A wrong `?token=` is none: it counts as anonymous. */
  rightsOf({
    secret,
    jwt,
    queryToken,
  }: {
    secret?: string;
    jwt?: string;
    queryToken?: string | null;
  }): Rights | undefined {
    if (secret === sha1(API_SECRET)) return { read: true, write: true, writeTreatments: true, by: 'secret' };
    const offered = jwt ? jwtSubject(jwt) : (secret ?? queryToken);
    const token = [...this.tokens].find((each) => each === offered || sha1(each) === offered);
    if (!token && (secret || jwt)) {
      this.failures++;
      return undefined;
    }
    return {
      read: this.defaultRole === 'readable' || token === READER_TOKEN || token === WRITER_TOKEN,
      write: token === WRITER_TOKEN,
      writeTreatments: token === WRITER_TOKEN || token === CAREPORTAL_TOKEN,
      by: token ? 'token' : undefined,
    };
  }
}
