apiVersion: v2
name: streamverify
description: Live verification of weather forecasts
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.27.0-0"
