# One study, on a cluster of its own. A retry resumes in the same folder.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: srd-batch-helsinki
spec:
  entrypoint: >-
    srd-batch run /opt/srd-batch/scenarios/helsinki.yaml --address auto
    --out s3://my-bucket/helsinki
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 300
  backoffLimit: 2
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    autoscalerOptions:
      idleTimeoutSeconds: 120
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # the head runs the driver, and no tasks
      template:
        spec: &pod
          securityContext: {runAsNonRoot: true, runAsUser: 1000}
          containers:
            - name: ray
              image: srd-batch:0.2.0
              envFrom:
                - secretRef: {name: srd-batch-s3}
              resources:
                requests: {cpu: "4", memory: 8Gi}
                limits: {cpu: "4", memory: 8Gi}
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 16
        rayStartParams: {}
        template:
          spec: *pod
