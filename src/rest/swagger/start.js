// The default validator is a hosted service, which would be sent this server's address.
SwaggerUIBundle({ url: '/openapi.json', dom_id: '#docs', validatorUrl: null, tryItOutEnabled: true });
