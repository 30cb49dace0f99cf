// A site whose page shows what the API knows of the user who asks.
import express from 'express';
import { api, statusFor } from './api.js';
import { withUser } from './sessions.js';

export const app = express();
app.use(withUser);

app.get('/profile', async (request, response) => {
  try {
    const { data } = await api.get('/me');
    response.json(data);
  } catch (error) {
    response.sendStatus(statusFor(error));
  }
});
