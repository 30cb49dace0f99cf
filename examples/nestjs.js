// Two NestJS modules, each with a policy of its own. Import them into your application's module.
// Plain JavaScript has no decorators, so they are called as functions.
import 'reflect-metadata';
import { HttpModule, HttpService } from '@nestjs/axios';
import { Dependencies, Module } from '@nestjs/common';
import { installRetry, servicePolicy } from 'axios-retry-policy';

export class SearchModule {
  constructor(http) {
    // A search is a POST that is safe to repeat.
    installRetry(http.axiosRef, servicePolicy({ attemptTimeout: 2000, allowedMethods: 'all' }));
  }
}
// register() makes an instance for this module. The plain HttpModule hands out the global axios.
Module({ imports: [HttpModule.register({})] })(SearchModule);
Dependencies(HttpService)(SearchModule);

export class PaymentsModule {
  constructor(http) {
    installRetry(http.axiosRef, servicePolicy({ attemptTimeout: 10_000 }));
  }
}
Module({ imports: [HttpModule.register({})] })(PaymentsModule);
Dependencies(HttpService)(PaymentsModule);
