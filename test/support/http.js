import http from 'node:http';

/** fetch would not send a Host header of our choosing. */
export const statusOf = (url, { body, ...options }) =>
  new Promise((resolve, reject) => {
    http
      .request(url, { ...options, agent: false }, (response) => resolve(response.destroy().statusCode))
      .on('error', reject)
      .end(body);
  });
